"""Evidence packs, and the checks that recompute a pack or a workspace."""
