# What each tool's logs hold. The first entry that fits a file is used.
#
# known-by    Fields that together mark a log as this tool's. In URL=http, a value must also begin so.
# shape       For lines that name no fields: what they hold from the timestamp on. With it go the fields' names, as
#             `places` between spaces (_ is none) or `columns` between commas; or a `refusal`.
# described   Where such a field is, for the report.
# unit        That of the times that do not name their own.
# is          stamped-at-start, and not at a request's end; naming-servers-by-service, so that two services may each
#             have a server s1; for-one-url, which is therefore not logged.
# ignore      Fields that are never read, in exactly this case.
# A Role      Its fields, in order of preference. Case and punctuation do not count. Users are told to add the first,
#             in the words of `add` if there are any.
# A SetAside  Rows to set aside, as a field's names and a pattern for its value. Those under no-request are not counted.

# A table that is no log. A request may have several copies, in as many rows or columns.
trace:
  is: stamped-at-start
  add: a column named @
  request-id: request request_id req req_id job job_id
  stamp: arrival_ms arrival arrival_time arrived arrived_at
  sent: start start_time started started_at
  backend-time: duration_ms duration
  backend: backend server
  outcome: outcome
  label: kind
  failed: { outcome: failed }
  streamed: { outcome: streamed }
  unreadable: { outcome: "(?!(ok|cancell?ed|timeout)$).*" }

# These hold for every log, after its own tool's.
any:
  add: a field named @ to the log
  backend-time: upstream_response_time urt upstream_time upstream_rt upstream_latency upstream_duration
    upstream_service_time x-envoy-upstream-service-time target_processing_time backend_processing_time origin_duration
    origin_time backend_time backend_response_time backend_latency backend_duration apptime service_time
  whole-time: request_time rt reqtime duration request_duration total_time total_duration elapsed elapsed_time
    response_time resptime latency time-taken took total seconds service upstream_header_time uht
  start: start_time start_utc start_local start started_at started arrival arrival_time
  stamp: msec timestamp ts time time_iso8601 time_local datetime date
  offset: offset start start_time timestamp arrival
  day: date day
  method: request_method method http_method cs-method verb
  target: request_uri request_line request req url request_url http_url uri target request_path path http_path
    document_uri cs-uri-stem
  path-only: document_uri cs-uri-stem
  query: args query_string query request_query cs-uri-query
  host: http_host request_host authority host vhost
  label: kind label request name endpoint route page operation transaction
  status: status status_code response_code downstream_status http_status response_status elb_status_code sc-status code
  backend: upstream_addr upstream_address upstream_host service_addr service_url target_ip upstream ua backend server
    dyno pod instance
  service: proxy_upstream_name upstream_name upstream_cluster target_group_arn backend_service_name backend_service
    service_name service.name service pool backend_pool backend_name backend upstream proxy_host
  cached:
    upstream_cache_status cache_status x-cache cf-cache-status cache: &hit
      '(.*[_ ])?(refresh|originshield)?hit([-_ ,].*)?|stale|updating|revalidated'
    cache_hit from_cache: "true"
  failed:
    success result outcome ok status: false|fail|failed|failure|error|ko|timeout|cancelled
  retried: { retries retry_attempts: &some '\+?0*[1-9].*' }

tailcut:
  known-by: pool result seconds
  unit: s
  copies: copies
  first-backend: first_backend
  winner: winner
  not-copied: not_copied
  upload: upload_seconds
  queue: queue_seconds
  failed: { result: cut_short|no_route|bad_request|client_left|backend_error }
Caddy: { known-by: request.uri duration size, unit: s }
Traefik: &traefik
  known-by: Duration DownstreamStatus
  unit: ns
  is: stamped-at-start
  backend-time: OriginDuration
  service: ServiceName RouterName
Traefik common log:
  <<: *traefik
  shape: '\[[^]]+] ".*?" (\d+|-) (\d+|-)( ".*?"| -){2} \d+( "[^"]*"| -){2} \d+ms\s*$'
  places: time_local request status _ _ _ _ RouterName upstream_addr duration

Envoy: &envoy
  known-by: duration response_flags
  shape: '\[\d{4}-[^]]+] ".*?" (\d+|-) \S+( \d+| -){4} "'
  places: start_time request status response_flags _ _ duration upstream_service_time _ _ _ authority upstream_host
  unit: ms
  is: stamped-at-start
  target: "%REQ(:PATH)% x-envoy-origin-path"
  backend: "%UPSTREAM_HOST%"
  service: "%UPSTREAM_CLUSTER%"
  cached: { response_flags: .*RFCF.* }
  no-backend: { response_code_details: direct_response|route_not_found|rbac_access_denied.*|ext_authz_denied }
Envoy, as Istio sets it:
  <<: *envoy
  shape: '\[\d{4}-[^]]+] ".*?" (\d+|-) \S+ \S+ \S+ "[^"]*"( \d+| -){4} "'
  places: start_time request status response_flags response_code_details _ _ _ _ duration upstream_service_time _ _ _
    authority upstream_host upstream_cluster

HAProxy: &haproxy
  known-by: Tr or Tw Ta
  unit: ms
  is: stamped-at-start naming-servers-by-service
  # TR is the time to read the request, and Tr the time that the server took.
  ignore: TR
  backend-time: "%Tr"
  whole-time: "%Ta"
  wait: "%Tw"
  method: "%HM"
  target: "%HU"
  status: "%ST"
  backend: "%s server server_name srv"
  service: "%b backend backend_name"
  cached: { server server_name srv s: .*<CACHE> }
  # The state begins with "--" after a normal end, and with "L", "PR" or "PT" if HAProxy itself answered or refused.
  failed: { termination_state tsc: "(?!--|L|P[RT])..+" }
  no-backend: { server server_name srv s: .*<.*> }
  retried: { rc: *some }
HAProxy httplog:
  <<: *haproxy
  shape: '\[[^]]+] \S+ \S+/\S+ ([-+]?\d+/){4}[-+]?\d+( \S+){6}'
  places: start_time _ backend/server TR/Tw/Tc/Tr/Ta status _ _ _ termination_state _/_/_/_/retries _ request
  described: { Tr: the 4th of TR/Tw/Tc/Tr/Ta }
HAProxy httplog clf:
  <<: *haproxy
  shape: '\[[^]]+] ".*?" (-?\d+|-) \+?\d+ "" "" \d+ \d+( "[^"]*"){3}( [-+]?\d+){5} '
  places: start_time request status _ _ _ _ _ _ backend server TR Tw Tc Tr Ta termination_state _ _ _ _ retries
HAProxy tcplog:
  shape: '\[[^]]+] \S+ \S+/\S+ -?\d+/-?\d+/\+?\d+ \+?\d+ \S\S '
  refusal: it is HAProxy's TCP log, which times connections and not requests; use option httplog

AWS ALB:
  known-by: target_processing_time
  shape: '\d{4}-\S+Z app/\S+ \S+ \S+( -?[\d.]+){3}( \d+| -){4} "'
  places: time _ _ backend _ target_processing_time _ status _ _ _ request _ _ _ target_group_arn
  unit: s
AWS classic load balancer, TCP:
  shape: '\d{4}-\S+Z \S+ \S+ \S+( -?[\d.]+){3} - - \d+ \d+ "- - -'
  refusal: it is the log of a TCP listener, which times connections and not requests; use an HTTP listener
AWS classic load balancer:
  known-by: backend_processing_time elb_status_code
  shape: '\d{4}-\S+Z \S+ \S+ \S+( -?[\d.]+){3}( \d+| -){4} "'
  places: time elb _ backend _ backend_processing_time _ status _ _ _ request
  unit: s
  is: stamped-at-start
  service: elb
Google Cloud:
  known-by: httpRequest.latency
  is: stamped-at-start
  backend: httpRequest.serverIp
  cached: { httpRequest.cacheHit: "true", jsonPayload.statusDetails: response_from_cache.*|byte_range_caching }
  failed: { jsonPayload.statusDetails: (client|backend)_.* }
  no-backend: { jsonPayload.statusDetails: "(?!response_sent_by_backend|websocket).+" }
Heroku: { known-by: dyno connect service, unit: ms, backend-time: service, backend: dyno, failed: { at: error } }
lograge: { known-by: controller action format duration, unit: ms, path-only: path }

CloudFront:
  known-by: x-edge-location time-taken or x-edge-result-type time-taken
  unit: s
  host: x-host-header cs(Host)
  cached: { x-edge-result-type: *hit, x-edge-response-result-type: *hit, x-edge-detailed-result-type: *hit }
  failed: { x-edge-detailed-result-type: ClientCommError|ClientHungUpRequest }
  no-backend:
    x-edge-result-type: Redirect|.*GeneratedResponse
    x-edge-detailed-result-type: .*GeneratedResponse|ClientGeoBlocked|InvalidRequest.*
Cloudflare:
  known-by: EdgeStartTimestamp or EdgeResponseStatus
  unit: ns
  backend-time: OriginResponseDurationMs OriginResponseTime
  whole-time: EdgeTimeToFirstByteMs
  start: EdgeStartTimestamp
  method: ClientRequestMethod
  target: ClientRequestURI ClientRequestPath
  path-only: ClientRequestPath
  host: ClientRequestHost
  status: EdgeResponseStatus
  backend: OriginIP
  cached: { CacheCacheStatus: *hit }
  no-backend: { OriginResponseStatus: "0" }
Fastly:
  known-by: time_elapsed fastly_server or time_elapsed response_state or time_elapsed geo_city or time_elapsed service_id
  unit: us
  is: stamped-at-start
  whole-time: time_elapsed
  start: time_start
  cached: { response_state: *hit }
  no-backend: { response_state cache_status: ERROR.* }
Akamai:
  known-by: reqTimeSec
  backend-time: turnAroundTimeMSec
  start: reqTimeSec
  method: reqMethod
  target: reqPath
  query: queryStr
  host: reqHost
  cached: { cacheStatus: "1" }
  no-backend: { errorCode: ERR_ACCESS_DENIED.* }
Azure Front Door:
  known-by: properties.trackingReference properties.timeTaken or trackingReference timeTaken
  unit: s
  status: httpStatusCode
  backend: originIp originName backendHostname
  service: routingRuleName
  no-backend: { originName backendHostname: N/A, sentToOriginShield: "true" }

k6:
  known-by: metric_name metric_value or metric data.value
  unit: ms
  whole-time: metric_value data.value
  no-request: { metric_name metric: "(?!http_req_duration$).*", type: Metric }
# A row that sums a transaction's requests is no request, unless the file has nothing else. Nor is a sub-sample.
JMeter: &jmeter
  known-by: timeStamp elapsed label responseCode URL=http
  unit: ms
  is: stamped-at-start
  target: URL
  name-of-parts: label
  no-request: { responseMessage: Number of samples in transaction.* }
JMeter, without URLs: { <<: *jmeter, known-by: timeStamp elapsed label responseCode, no-request: {} }
vegeta:
  known-by: code latency bytes_out bytes_in
  shape: '\d{19},\d{1,3},\d+,\d+,\d+,'
  columns: timestamp code latency bytes_out bytes_in error body attack seq method url headers
  unit: ns
  is: stamped-at-start
hey: { known-by: response-time Response-delay, unit: s, is: stamped-at-start for-one-url, offset: offset }

nginx:
  known-by: upstream_response_time
  backend-time: $upstream_response_time
  stamp: $msec
  method: $request_method
  target: $request_uri
  backend: $upstream_addr
  service: service=$proxy_host
Apache: { is: stamped-at-start, method: "%m", target: "%r", backend: "%{BALANCER_WORKER_NAME}e" }
