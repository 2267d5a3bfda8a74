"""After a restore: checking the study against what each site and the administrator know."""
