"""The surnames whose characters are also read in another way."""

from extractor.pinyin.tables import Syllables

# After a slash is a reading that other families of that name use.
_LISTED = """
柏 bai, 贲 ben, 薄 bo, 卜 bu, 长 chang, 车 che, 谌 chen/shen, 种 chong, 褚 chu, 都 du, 盖 gai/ge,
贾 jia, 阚 kan, 缪 miao, 那 na, 粘 nian, 乜 nie, 区 ou, 朴 piao, 覃 qin/tan, 仇 qiu, 单 shan,
召 shao/zhao, 折 she, 沈 shen, 莘 shen/xin, 盛 sheng, 石 shi, 宿 su, 隗 wei/kui, 尉 wei/yu,
解 xie, 郇 xun/huan, 叶 ye, 殷 yin, 乐 yue/le, 员 yun, 曾 zeng, 查 zha, 翟 zhai/di,
单于 chan yu, 万俟 mo qi, 澹台 tan tai, 尉迟 yu chi, 乐正 yue zheng, 长孙 zhang sun
"""
_READINGS = dict(entry.strip().split(" ", 1) for entry in _LISTED.split(","))
_LONGEST_GIVEN_NAME = 2


def surname_of(name: str) -> tuple[Syllables, bool]:
    """The syllables of the listed surname that `name` begins with, if any, and if they are sure."""
    for length in (2, 1):
        if 0 < len(name) - length <= _LONGEST_GIVEN_NAME and name[:length] in _READINGS:
            usual, *others = _READINGS[name[:length]].split("/")
            return tuple(usual.split()), not others
    return (), True
