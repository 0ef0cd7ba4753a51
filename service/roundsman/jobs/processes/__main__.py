"""`python -m roundsman.jobs.processes` compiles every kernel into the cache, on several cores, and ends."""

from roundsman import operations
from roundsman.jobs.processes import warming
from roundsman.settings import usable_cores

if __name__ == "__main__":
    warming.warm_up(usable_cores())
    operations.warm_up()  # Unlike the compilers, this fails if a kernel does not compile.
