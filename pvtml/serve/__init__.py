"""The HTTP service and its web page. The routes are the public interface; these modules are not."""
