"""KUIP, the language of PAW's command lines and macros."""
