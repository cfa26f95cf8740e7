"""All that knows Japan's codes, wards, eras and islands."""
