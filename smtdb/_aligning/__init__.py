"""From any model's posteriors to links and scores."""
