"""Which sample each run and channel holds, in the formats that people have."""
