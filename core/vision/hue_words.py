"""The names of hues that the models of appearance give."""

from huegate.core.messages import message

RED = message("appearance.red", "red")
REDDISH_ORANGE = message("appearance.reddish_orange", "reddish orange")
ORANGE = message("appearance.orange", "orange")
ORANGE_YELLOW = message("appearance.orange_yellow", "orange-yellow")
YELLOW_RED = message("appearance.yellow_red", "yellow-red")
YELLOW = message("appearance.yellow", "yellow")
YELLOW_GREEN = message("appearance.yellow_green", "yellow-green")
GREEN_YELLOW = message("appearance.green_yellow", "green-yellow")
GREEN = message("appearance.green", "green")
GREEN_BLUE = message("appearance.green_blue", "green-blue")
BLUE_GREEN = message("appearance.blue_green", "blue-green")
BLUE = message("appearance.blue", "blue")
RED_BLUE = message("appearance.red_blue", "red-blue")
PURPLE = message("appearance.purple", "purple")
NEUTRAL = message("appearance.neutral", "neutral")
