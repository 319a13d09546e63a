"""The server: who can reach it, how much they may send, and its log."""
