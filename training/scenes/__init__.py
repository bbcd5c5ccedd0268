"""Random scenes to learn from: any two microphones, any shoebox room, talkers who move, and a crowd.

generator.py puts the steps together. A batch is made at once, on PyTorch's default device, with the take as first axis.
"""
