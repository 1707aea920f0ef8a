# What the lexicon needs to know about words in order to tell a compound term from a phrase.

# The part that a word with each tag can play. A word with any other tag is a function word:
# it is never part of a term, unless the term stands in quotation marks.
roles:
  noun: [n, s, <untagged>, NOUN, NN, Na]
  verbal_noun: [vn, an, Nv]
  verb: [v, vd, vi, VERB, VV, VA, VB, VC, VCL, VD, VF, VG, VJ]
  adjective: [a, ad, z, ADJ, VH, VHC]
  attribute: [b, JJ, A]
  place: [ns, Nc]
  person: [nr, nrfg, nrt]
  proper: [nt, nz, j, nx, <latin>, PROPN, NR, Nb]
  idiom: [i, l]
  bound: [<unseen>, Ag, Bg, Dg, Mg, Ng, Tg, Vg, ag, dg, g, h, k, ng, tg, vg, zg, PART]
  # These three can be part of a term only if they have one character.
  numeral: [m, NUM, CD, Neu]
  measure: [q, t, M, Nf]
  adverb: [d, f, ADV, AD, LC]
  number: [<number>]

# Function words, whatever their tag: auxiliaries, copulas, light verbs and pointing words.
function_words: >-
  是 有 要 将 已 也 都 就 还 更 最 很 较 太 未 没 愿 让 使 正 均 仍 又 才 须 需 应 遭 致 赴 个 们 里 等 到 占 受 予 着 过 且 却 皆 颇 甚 该 时
  我国 我军 我方 两国 各国 双方 各方 多方 当地 各地 多地 两地 相关 有关 部分 各项 各类 各级 多项 一些 许多 众多 整个 其他 其它 所有 任何 全体 广大
  成为 作为 进行 开展 举行 召开 表示 认为 指出 强调 希望 包括 具有 拥有 没有 可以 能够 需要 应当 应该 愿意 继续 开始 取得 得到 受到 达到 作出 予以
  提供 来自 位于 处于 出现 发生 造成 导致 迎来 感到 看到 给予 加以 涉及 有助于 有利于 致力于 出来 起来 下来

# Function words too. A string that ends in one is glue, unless it ends in a known word.
reporting_verbs: 称 说

# The same holds for these, which can follow any country or person, except in a name.
free_endings: 方 媒 们

# Words that make a description, not a name, when they come first: praise, degree and size.
vague_first: >-
  重要 重大 主要 重点 关键 良好 积极 巨大 强大 广泛 全面 深入 充分 有效 有力 坚实 坚强 坚定 伟大 宝贵 丰富 优秀 优异 突出 显著 明显 广阔 美好 光明 崭新
  最新 全新 最大 最高 大量 大批 大型 大规模 大范围 不同 各种 多种 具体 实际 总体 整体 基本 根本 正确 必要 严重 严峻 复杂 紧急 正常 正式 独特 特殊 务实
  友好 密切 热烈 诚挚 深厚 深刻 生动 精彩 持续 长期 累计 年度 全年 单日 日均 本地 国内 全省 全市 全区 全县 全党 全军 专门 专题 系列 同类 首批 新一轮 新增 原 副 总 老

# Words that follow almost any noun, and name a side of it rather than a thing of its own.
vague_last: >-
  情况 状况 形势 局势 态势 趋势 局面 方面 领域 范围 问题 因素 原因 条件 作用 影响 意义 效果 成效 成果 成就 成绩 结果 贡献 价值 地位 水平 程度 能力 实力 潜力
  活力 动力 力度 质量 效率 效益 优势 特色 特点 规模 数量 总量 总额 金额 面积 比重 比例 速度 增速 进度 进展 进程 过程 阶段 时期 时间 期间 前景 方向 目标 任务
  要求 需求 责任 使命 内容 形式 方式 方法 办法 措施 举措 手段 做法 经验 意见 建议 部署 安排 工作 活动 事业 建设 发展 增长 提升 推进 合作 交流 交往 关系
  支持 支撑 保障 力量 人员 人士 人数 队伍 团队 代表 负责人 领导人 领导 群众 民众 人民 居民 部门 单位 机构 企业 公司 项目 地区 区域 现场 一线 方案 政策
  机遇 挑战 困难 压力 风险 篇章 新篇章 故事 利益 立场 原则 共识 氛围 基础 总统 总理 主席 首相 部长 外长 议长 国王 秘书长 书记 发言人 官员 大使 首都 政府
  媒体 军方 警方 东部 西部 南部 北部 中部 仪式 会议 座谈会 讲话 报告 成员 委员 主任 选手 草案 量 率 类 级 型 者 点 段 界
  数 额 值 队 份 间 籍 埃米尔 委员长 亲王 王储 太后 州长 省长 市长 司令
