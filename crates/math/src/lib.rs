//! Elementary functions and subgroup operations, written in IR.
