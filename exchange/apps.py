from django.apps import AppConfig

import instruments


class ExchangeConfig(AppConfig):
    name = "exchange"

    def ready(self) -> None:
        from exchange.registry import loading

        instruments.use_registry(loading.registered)
