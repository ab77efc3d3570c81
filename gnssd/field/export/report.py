"""What the user should hear about an export, gathered while it streams."""

from dataclasses import dataclass, field

from gnssd.messages import Level, Message


@dataclass
class Report:
    messages: list[str] = field(default_factory=list)
    failed: bool = False

    def note(self, message: str) -> None:
        """Something that logs ordinarily suffer, such as a torn line."""
        self.messages.append(message)

    def fault(self, message: str) -> None:
        """Something asked for that could not be exported."""
        self.note(message)
        self.failed = True

    def say(self, message: Message) -> None:
        (self.fault if message.level is Level.FAULT else self.note)(message.reason)
