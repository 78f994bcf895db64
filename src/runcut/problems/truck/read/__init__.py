"""Reads truck problems from tables and from Solomon and VRPLIB files, and generates random ones."""
