"""What all compiled code stands on: how it is compiled and cached, and its tables and tricks."""
