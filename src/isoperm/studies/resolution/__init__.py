"""How far apart two rows can be while the printed graph leaves them unordered, at any n."""
