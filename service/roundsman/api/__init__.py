"""The HTTP service.

Start with `app.py`. `middleware.py` surrounds every request, `bodies/` reads it, and `routes/` answers
it.
"""
