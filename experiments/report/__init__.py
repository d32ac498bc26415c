"""Tables, figures and a web page from a store. `build.build_report` is the way in."""
