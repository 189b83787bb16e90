"""From bytes to lines, and from lines to fields, numbers and parameter cards."""
