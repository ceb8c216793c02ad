//! What the creation of compute and graphics pipelines shares.
