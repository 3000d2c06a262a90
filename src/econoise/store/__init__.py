"""The stored form of results: versioned Parquet tables that carry their study."""
