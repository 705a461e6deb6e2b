"""What several kinds of stage use."""
