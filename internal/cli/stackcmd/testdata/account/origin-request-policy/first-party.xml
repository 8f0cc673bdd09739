<OriginRequestPolicyConfig>
  <HeadersConfig><HeaderBehavior>allExcept</HeaderBehavior><Headers><Items><Name>Host</Name></Items></Headers></HeadersConfig>
  <CookiesConfig><CookieBehavior>whitelist</CookieBehavior><Cookies><Items><Name>_pxvid</Name></Items></Cookies></CookiesConfig>
  <QueryStringsConfig><QueryStringBehavior>all</QueryStringBehavior></QueryStringsConfig>
</OriginRequestPolicyConfig>
