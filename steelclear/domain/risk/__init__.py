"""Rules across accounts: holders' limits, quotas, members, liquidation and reduction."""
