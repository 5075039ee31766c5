"""Passenger delay over a rail network: a simulation of trains and riders on a timetable, and the table it gives."""
