"""The methods that change a workspace's settings and interest rates."""

from capsettle.actions.base import Base


class Settings(Base):
    pass
