"""The formats that hold documents: files, archives, tables, JSON, XML, books and plain text."""
