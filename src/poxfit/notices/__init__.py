"""What a user should know about a result. Code asks for a notice's code, never for its words.

Each other module of this package declares the codes of one subject, with their English templates.
"""

from poxfit.notices.notice import Notice, NoticeCode, Severity
from poxfit.notices.sentences import sentence, sentences

__all__ = ["Notice", "NoticeCode", "Severity", "sentence", "sentences"]
