"""The products that China's futures exchanges list or have listed, by code, and what people call them.

A code that is not here may be a slip. A new product belongs here as soon as it is listed.
"""

_BY_EXCHANGE = {
    "SHFE": """
        rb=螺纹钢,螺纹,沪螺纹,rebar,steelrebar wr=线材,沪线材,wirerod,steelwirerod
        ss=不锈钢,沪不锈钢,stainless,stainlesssteel hc=热轧卷板,热卷,热轧板卷,hotrolledcoil,hotrolledcoils
        cu=铜,沪铜,阴极铜 al=铝,沪铝 zn=锌,沪锌 pb=铅,沪铅 ni=镍,沪镍 sn=锡,沪锡 au=黄金,沪金 ag=白银,沪银
        ao=氧化铝 ad=铸造铝合金,铝合金 fu=燃料油,燃油 bu=石油沥青,沥青 ru=天然橡胶,橡胶,天胶,沪胶
        br=丁二烯橡胶,合成橡胶 sp=纸浆 op=胶版印刷纸,双胶纸""",
    "INE": "sc=原油 lu=低硫燃料油,低硫燃油 nr=20号胶 bc=国际铜 ec=集运指数,集运欧线",
    "DCE": """
        a=豆一,黄大豆1号 b=豆二,黄大豆2号 m=豆粕 y=豆油 p=棕榈油,棕榈 c=玉米 cs=玉米淀粉,淀粉 jd=鸡蛋 rr=粳米
        lh=生猪 fb=纤维板 bb=胶合板 lg=原木 l=聚乙烯,塑料 v=聚氯乙烯,pvc pp=聚丙烯 eg=乙二醇 eb=苯乙烯
        pg=液化石油气,液化气,lpg bz=纯苯 j=焦炭 jm=焦煤 i=铁矿石,铁矿 s=大豆""",
    "CZCE": """
        wh=强麦 pm=普麦 cf=棉花,郑棉 cy=棉纱 sr=白糖 oi=菜籽油,菜油 rs=油菜籽,菜籽 rm=菜籽粕,菜粕 ri=早籼稻
        lr=晚籼稻 jr=粳稻 ap=苹果 cj=红枣 pk=花生 ta=pta ma=甲醇 fg=玻璃 zc=动力煤 sf=硅铁 sm=锰硅 ur=尿素
        sa=纯碱 pf=短纤 px=对二甲苯 sh=烧碱 pr=瓶片 pl=丙烯 ws= wt= er= ro= me= tc= gn=""",
    "CFFEX": "if=沪深 ih=上证 ic=中证 im= io= ho= mo= t=十债 tf=五债 ts=二债 tl=三十债",
    "GFEX": "si=工业硅 lc=碳酸锂 ps=多晶硅 pt=铂 pd=钯",
}
_ENTRIES = [entry.split("=") for entries in _BY_EXCHANGE.values() for entry in entries.split()]

CODES = frozenset(code for code, _ in _ENTRIES)
NAMED = {name: code for code, names in _ENTRIES for name in names.split(",") if name}
