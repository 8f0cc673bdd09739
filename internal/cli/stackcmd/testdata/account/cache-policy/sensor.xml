<CachePolicyConfig><MaxTTL>3600</MaxTTL></CachePolicyConfig>
