"""One verb a module or package."""
