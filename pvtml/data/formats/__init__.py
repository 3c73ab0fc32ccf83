"""File formats and page layouts: from bytes to the user's rows under the user's headers."""
