# Strings that are known by their shape. The analysis and the lexicon both follow this file.
# Each value is a list of words with spaces between them, and "" switches a rule off.

# What is no word, unless a person accepts it.

# A name that is masked, in whole or in part: 王某甲, 某某公司, 陈〇明.
masks: 某 〇 ×× xx
# These mask only as the second of two or three characters: 王×, 李X明.
short_masks: × x
# A number after one of these is a reference: 图22, 附件三, 步骤S1.
before_numbers: 图 附图 表 附表 式 公式 例 实施例 注 附件 附录 步骤 权利要求
# So is 第 and a number before one of these, and all that contains it: 第八十条, 刑法第二章.
text_parts: 条 款 项 目 章 节 编 卷 册 页
# With these it is a number only by itself: 第三届, but not 第三次分配.
counters: 届 次 期 批 轮 名 位 号 天 周 季 集 回 场 例 类 组 段 级 个
# One of these is cut off the word before it where it introduces or follows a quotation: 反驳道.
speech_verbs: 道 说 曰

# What belongs together.

# These belong to the letter or Roman numeral before them, so no word begins with them: Ⅲ型, B级.
label_endings: 型 期 级 类
# The last words of names that are often long. The lexicon counts longer runs of tokens that end
# so, and runs with brackets inside: 澜汀（苏州）科技有限公司.
heads: >
  公司 集团 中心 事务所 企业 银行 合作社
  炎 病 症 征 癌 瘤 疹 癣 疮 疡 疝 肿 障碍 损伤 感染 中毒 衰竭 硬化 坏死 梗死 出血 贫血 紫癜 骨折 畸形
  罪 纠纷
