"""The CSV files and workbooks that Jiwa writes."""
