"""A small tagged corpus from templates. Its sentences, people and places are invented."""

import random

SURNAMES = "王李张刘陈杨赵周吴徐"
GIVEN = "伟芳敏静磊洋勇艳杰涛明超霞平刚桂英华玉萍红娟建辉力宁婷欣浩宇晨"
PLACES = "青白金银石溪林湖松柳桥岭泉沙河云峰梅竹岗"
TEMPLATES = [
    "记者/n {person} 报道/v ，/w {place} 的/u 农民/n 正在/d 修建/v 道路/n 。/w",
    "{person} 说/v ，/w 今年/t 的/u 收成/n 很/d 好/a 。/w",
    "教授/n {person} 在/p {place} 参观/v 了/u 学校/n 。/w",
    "我们/r 和/c {person} 到/v {place} 去/v 调查/v 。/w",
    "{place} 有/v １２/m 家/q 工厂/n ，/w 工人/n 都/d 很/d 忙/a 。/w",
    "他/r 说/v ，/w 学校/n 的/u 道路/n 是/v 工人/n 修建/v 的/u 。/w",
]


def invented_corpus(documents=200, seed=0):
    """Text in the style of People's Daily, with an empty line between documents."""
    chance = random.Random(seed)
    passages = []
    for _ in range(documents):
        person = f"{chance.choice(SURNAMES)}/nr {''.join(chance.sample(GIVEN, 2))}/nr"
        place = f"{''.join(chance.sample(PLACES, 2))}村/ns"
        lines = chance.sample(TEMPLATES, 4)
        passages.append("\n".join(line.format(person=person, place=place) for line in lines))
    return "\n\n".join(passages) + "\n"
