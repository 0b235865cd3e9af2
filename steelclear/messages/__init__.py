"""Every sentence shown to a person, and its Chinese."""

from steelclear.messages.catalogue import CHINESE, ENGLISH, translation
from steelclear.messages.message import Message, joined, plural, say, term, worded

__all__ = ["CHINESE", "ENGLISH", "Message", "joined", "plural", "say", "term", "translation", "worded"]
