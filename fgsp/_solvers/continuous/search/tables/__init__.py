"""A scenario as the flat records that the kernels work on."""
