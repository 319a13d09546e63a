"""A small simulated lab to try things on. Its records stand for users' text, and are not translated."""
