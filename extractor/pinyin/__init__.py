"""The pinyin of words, for input methods. Importing its modules loads pypinyin's tables."""
