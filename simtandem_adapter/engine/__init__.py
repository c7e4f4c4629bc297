"""The search itself: candidates, scores, rescoring and tuning. It opens no user's file."""
