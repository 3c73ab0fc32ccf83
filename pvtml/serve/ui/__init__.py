"""The routes under /ui, which only the web page calls. They are private, and may change in any release."""
