"""The part of the Vulkan registry that the driver offers: vk.xml, plus util/vulkan.h."""

import re
import xml.etree.ElementTree as ET
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterator, Optional

CORE_VERSIONS = ('1.0', '1.1', '1.2', '1.3')
FEATURES = 'VkPhysicalDeviceFeatures2'
PROPERTIES = 'VkPhysicalDeviceProperties2'


@dataclass
class Extension:
    name: str
    is_instance: bool
    version: int
    has_platform: bool = False

    @property
    def field(self) -> str:
        return self.name.removeprefix('VK_')


@dataclass
class Command:
    name: str
    result: str
    parameters: list[str]
    canonical: str  # shared by all aliases of one command
    core_version: Optional[str] = None
    extensions: list[Extension] = field(default_factory=list)


@dataclass
class Member:
    name: str
    declaration: str


@dataclass
class Struct:
    name: str
    stype: str
    extends: list[str]
    members: list[Member]


def for_vulkan(element: ET.Element) -> bool:
    """Tells Vulkan's entries from those of Vulkan SC."""
    return 'vulkan' in element.get('api', 'vulkan').split(',')


def children(element: ET.Element, path: str) -> Iterator[ET.Element]:
    return filter(for_vulkan, element.iterfind(path))


def declaration(element: ET.Element) -> str:
    text = element.text or ''
    for child in element:
        if child.tag != 'comment':
            text += child.text or ''
        text += child.tail or ''
    return ' '.join(text.split())


class Registry:
    """Holds only what the core versions and the offered extensions require."""

    def __init__(self, xml: Path, newer_header: Path, offered: list[str]) -> None:
        self.extensions: list[Extension] = []
        self.commands: dict[str, Command] = {}
        self.structs: dict[str, Struct] = {}

        root = ET.parse(xml).getroot()
        self._available = set(offered) | {f"VK_VERSION_{v.replace('.', '_')}"
                                          for v in CORE_VERSIONS}
        self._xml_commands = {c.get('name') or c.findtext('proto/name', ''): c
                              for c in children(root, 'commands/command')}
        self._xml_structs = {t.attrib['name']: t
                             for t in children(root, "types/type[@category='struct']")}
        xml_extensions = {e.attrib['name']: e for e in root.iterfind('extensions/extension')}

        for version in children(root, 'feature'):
            if version.get('number') in CORE_VERSIONS:
                for command in self._require(version):
                    command.core_version = version.get('number')

        header = newer_header.read_text().replace('\\\n', '')
        for name in sorted(offered):
            if name in xml_extensions:
                self._read_xml_extension(xml_extensions[name])
            else:
                self._read_header_extension(name, header)

    def core_features(self) -> list[Member]:
        return self._members(self._xml_structs['VkPhysicalDeviceFeatures'])

    def extending(self, base: str) -> list[Struct]:
        return [s for s in self.structs.values() if base in s.extends]

    def _holds(self, block: ET.Element) -> bool:
        """Evaluates a block's condition, in which a comma is 'or' and a plus is 'and'."""
        parts = [block.get(key) for key in ('depends', 'extension', 'feature')]
        condition = '+'.join(f'({part})' for part in parts if part) or '1'
        condition = re.sub(r'[A-Za-z][\w:]*', lambda m: str(int(m[0] in self._available)),
                           condition)
        steps = ((r'\((\d)\)', r'\1'), (r'1\+1', '1'), (r'\d\+\d', '0'), ('0,0', '0'),
                 (r'\d,\d', '1'))
        while len(condition) > 1:
            pattern, value = next(s for s in steps if re.search(s[0], condition))
            condition = re.sub(pattern, value, condition, count=1)
        return condition == '1'

    def _require(self, owner: ET.Element) -> list[Command]:
        commands = []
        for block in filter(self._holds, children(owner, 'require')):
            for item in block.iterfind('type'):
                self._add_struct(item.attrib['name'])
            commands += [self._add_command(c.attrib['name']) for c in block.iterfind('command')]
        return commands

    def _add_command(self, name: str) -> Command:
        canonical = name
        while alias := self._xml_commands[canonical].get('alias'):
            canonical = alias
        element = self._xml_commands[canonical]
        parameters = [declaration(p) for p in children(element, 'param')]
        command = Command(name, element.findtext('proto/type', ''), parameters, canonical)
        return self.commands.setdefault(name, command)

    def _add_struct(self, name: str) -> None:
        element = self._xml_structs.get(name)
        if element is None:
            return
        if alias := element.get('alias'):
            self._add_struct(alias)
        elif extends := element.get('structextends'):
            stype = element[0].attrib['values']
            self.structs[name] = Struct(name, stype, extends.split(','), self._members(element)[2:])

    @staticmethod
    def _members(element: ET.Element) -> list[Member]:
        return [Member(m.findtext('name', ''), declaration(m)) for m in children(element, 'member')]

    def _read_xml_extension(self, element: ET.Element) -> None:
        version = next(int(e.attrib['value']) for e in element.iterfind('require/enum')
                       if e.attrib['name'].endswith('_SPEC_VERSION') and 'value' in e.attrib)
        extension = Extension(element.attrib['name'], element.get('type') == 'instance', version,
                              'platform' in element.attrib)
        self.extensions.append(extension)
        for command in self._require(element):
            if extension not in command.extensions:
                command.extensions.append(extension)

    def _read_header_extension(self, name: str, header: str) -> None:
        match = re.search(rf'#ifndef {name}\n.*?_SPEC_VERSION (\d+)(.*?)#endif', header, re.S)
        if not match:
            raise SystemExit(f'{name} is in neither vk.xml nor util/vulkan.h')
        extension = Extension(name, False, int(match[1]))
        self.extensions.append(extension)

        commands = r'typedef (\w+)\s*\(VKAPI_PTR \*PFN_(\w+)\)\((.*?)\);'
        for result, command, text in re.findall(commands, match[2], re.S):
            parameters = [' '.join(p.split()) for p in text.split(',')]
            canonical = re.sub('(KHR|EXT)$', '', command)
            self.commands[command] = Command(command, result, parameters, canonical, None,
                                             [extension])

        structs = (r'#define (VK_STRUCTURE_TYPE_\w+)[^\n]*\n'
                   r'typedef struct (VkPhysicalDevice\w+) {(.*?);\s*}')
        for stype, struct, text in re.findall(structs, match[2], re.S):
            members = [Member(re.findall(r'\w+', m.split('[')[0])[-1], m.strip())
                       for m in text.split(';')[2:]]
            base = FEATURES if 'Features' in struct else PROPERTIES
            self.structs[struct] = Struct(struct, stype, [base], members)
