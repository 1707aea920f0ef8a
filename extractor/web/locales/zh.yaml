# The keys of en.yaml, and `checks`, whose English is the lexicon's own.
html_language: zh-Hans
more: 查看全部
documents: "{n:,} 篇文档"
nav:
  overview: 概览
  coined: 新造词
  words: 词库
  review: 审核
  extract: 试一试
  search: 查找词语
  ik: IK 远程词典
  metrics: 监控指标
status: {candidate: 候选, accepted: 已收录, rejected: 已排除, all: 全部}
kind:
  word: 普通词
  person: 人名
  place: 地名
  organization: 机构名
  name: 其他专名
  term: 复合术语
  all: 全部
sort:
  score: 得分
  documents: 文档数
  newest: 最新出现
  trending: 上升最快
  emerging: 新近出现
  accepted: 最新收录
  coined: 新造词
by: {day: 日, week: 周, month: 月}
period:
  day: "{start.year}年{start.month}月{start.day}日"
  week: "{start.year}年{start.month}月{start.day}日起的一周"
  month: "{start.year}年{start.month}月"
ago:
  now: 刚刚
  minutes: "{n} 分钟前"
  hours: "{n} 小时前"
  days: "{n:,} 天前"
stream:
  running: 运行中
  waiting: 运行中，但没有新文档
  idle: 空闲
  stopped: 没有新文档
  workers: "{n} 个工作进程"
  no_workers: 没有工作进程在运行
  last: 最近一篇
  rate: 过去一小时
  lag: Kafka 积压
  messages: "{n:,} 条消息"
  duplicates: 重复
  refused: 无法读取
  refusals: "最近无法读取的输入（最后一次：{when}）"
  gaps: 数据缺口
  lost: 未读即丢失
  latest_gaps: "最近的数据缺口（最后一次：{when}）"
  ik_list_held: Redis 中原有的词库已丢失，IK 仍在使用原有词表。请恢复备份，或重启本服务，让 IK 改用当前词表。
welcome:
  title: 还没有文档
  how: 向这个词库订阅新闻源或导入文件，发现的新词就会显示在这里：
  paste: 也可以先粘贴一篇文章试试
emerging:
  title: 新近出现的词
  to: "截至 {day} 的 {months} 个月"
  both: 全部
  common: 普通词语
  names: 专名
  history: "依据 {n:,} 天的记录，共 {documents}。"
  young: "目前只有 {n:,} 天的记录，共 {documents}，所以不少词只是在这里初次出现，未必是新词。"
  first: "{day} 以来 {n:,} 篇，此前未见"
  rise: "{day} 以来 {n:,} 篇，此前 {before:,} 篇"
  none: 这段时间没有新出现的词。
  no_history: 当时还没有文档。
  look_back: 回看
  feed: 订阅（Atom）
  feed_needs_key: 如需订阅，请在启动服务时设置 NEWWORDS_WEB_POLL_KEY。
  new_source: 仅见于新来源
coined:
  title: "{period} 的新造词"
  month: "{start.month} 月"
  why: 这段时间首次出现的已收录词语，越可能是新造的越靠前。
  young: 当时的记录还很短，所以不少词只是在这里初次出现。
  seen: "{day} 首见，{documents}"
  none: 没有哪个已收录的词是在这段时间首次出现的。
overview:
  as_of: "正在回看 {day}"
  to_latest: 回到最新
  accepted: 已收录词语
  candidates: 候选词
  documents: 文档
  in_week: "截至 {day} 的一周 +{n:,}"
  to_review: 从得分最高的开始审核 →
  growth: 词库增长
  total: 累计收录
  each_day: 每日收录
  each_week: 每周收录
  each_month: 每月收录
  reading: >-
    {when}：收录 {row.accepted:,}（累计 {row.total_accepted:,}）·
    候选 {row.candidates:,} · 文档 {row.documents:,}
  trending: 上升最快
  twelve_weeks: 近 12 周
  lately: "近一周 {n:,} 篇，共 {total:,} 篇"
  no_trend: 目前没有明显上升的已收录词语。
  newly_accepted: 最新收录
  none_accepted: 还没有。一个词得到多篇文档的印证后才会收录。
column:
  word: 词语
  score: 得分
  coinage: 新造的可能
  trend: 上升幅度
  documents: 文档数
  occurrences: 出现次数
  first_seen: 首次出现
  last_seen: 最近出现
  accepted_at: 收录日期
  emerged: 兴起日期
  documents_before: 此前文档数
  documents_since: 此后文档数
words:
  contains: 包含
  prefix: 开头是
  status: 状态
  kind: 类别
  sort: 排序
  since: 首次出现不早于
  until: 首次出现不晚于
  accepted_since: 收录不早于
  accepted_until: 收录不晚于
  source: 来源
  as_of: 截至
  apply: 筛选
  export: 导出
  none: 没有符合条件的词语。
  add: "把“{word}”加入词库"
  range: "第 {first:,}–{last:,} 条，共 {total:,} 条"
  previous: 上一页
  next: 下一页
target:
  jieba: jieba
  ik: IK
  hanlp: HanLP
  pkuseg: pkuseg
  rime: Rime 输入法
  fcitx5: Fcitx5 输入法
  sogou: 搜狗输入法
  csv: CSV（Excel）
  jsonl: JSON Lines
word:
  sources: 主要来源
  in_use_by: "{year} 年已有用例"
  also: 也写作
  curve: 文档数变化
  reading: "{when}：{documents}"
  examples: 例句
  unseen: 还没有在文档中出现过。
  why: 判定依据
  passed: 通过
  failed: 未通过
  unknown: 词库里没有这个词：它可能已在基础词典中，也可能从未作为新词出现过。
  impossible: 这不能作为词语：词语由 1 到 {most} 个可见字符组成，空格只能出现在拉丁字母旁。
decide:
  accept: 收录
  confirm: 确认
  reject: 排除
  undo: 撤销人工判定
  add: 加入词库
reason:
  person_accepted: 已人工收录。
  person_rejected: 已人工排除。
  evidence_accepted: 各项证据均已达标。
  evidence_kept: 各项证据曾经全部达标，此后也没有明显下降。
  opinion_accepted: 证据稍有不足，但结合编码器的意见已经达标。
  opinion_candidate: 暂未收录：编码器的怀疑超过了证据的支持。
  failed: "暂未收录：{failure}。"
opinion:
  plain: "编码器的意见：成词的可能性为 {probability:.0%}，类别为{kind}。"
  surprised: "编码器的意见：成词的可能性为 {probability:.0%}，类别为{kind}，意外度为 {surprise:.1f}。"
review:
  skip: 跳过
  back: 上一个
  undo: 撤销
  undone: 已撤销
  since: "首见于 {day}"
  done: 没有待审核的词语了。
extract:
  title: 找出文章里的新词
  placeholder: 在这里粘贴一篇中文文章
  go: 查找新词
  busy: 正在分析……首次较慢
  note: 内容不会被保存。
  too_long: "文章有 {n} 字，这里最多 {most:,} 字。更长的文章请用 newwords extract 命令。"
  found: "{n} 个新词"
  none: 文中的词语都已在词典里。
  how: 成词过程
  legend: 先用词典切分每个分句。带下划线的字不太可能单独成词，规则会把它们与相邻成分合并。最终切分可能推翻合并结果。
  detected: 检测
  merged: 合并
  result: 结果
merge:
  personal name: 姓 + 名
  transliteration: 音译用字
  suffix: 词 + 后缀
  prefix: 前缀 + 词
  grammar: "规则 {number}：{left} + {right}"
  ms(?): 可疑单字
  ms(): 普通单字
  ps(): 已知词
  UW: 已合并的词
  priority: "{rule} · 优先级 {value:g}"
  log_odds: "{rule} · 对数几率 {value:z.1f}"
api:
  note: "请求体为 JSON，* 表示必填。设置了令牌时，请通过请求头 Authorization: Bearer 发送。"
  default: 默认：
login:
  enter: 登录
  leave: 退出登录
  how: 请输入服务器的令牌，即 NEWWORDS_WEB_TOKEN 的值。
  wrong: 令牌不正确。
error:
  missing: 没有这个页面
  away: 无法连接词库
  other: 操作未能完成
  offline: 服务器没有响应。
  advice:
    away: 请稍后再试。如果一直如此，请检查 Redis 或词库所在的文件夹。
    other: 服务器无法完成这个请求。
  detail: 技术细节（英文）
  parameter: "网址中这些参数的值有误：{names}"
  other_name: 未设置令牌时，只能通过 localhost 或回环地址访问。如需使用其他名称，请设置 NEWWORDS_WEB_TOKEN。
  other_site: 不接受来自其他网站的请求。
  no_length: 请求缺少 Content-Length。
  too_large: "请求超过了 {most:,} 字节。"
