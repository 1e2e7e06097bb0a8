"""Check the model: does one order fit, and which rows and columns break it?"""
