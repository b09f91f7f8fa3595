package dev.tailcut.files.keys;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.files.yaml.Setting;
import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Each setting that can be both a flag and a key in a file. The help, the parser and the checks all read this list. */
public enum Key {
    LISTEN("HOST:PORT", "Where to take requests (127.0.0.1:8080)."),
    ADMIN("HOST:PORT", "The read-only admin port (127.0.0.1:9901)."),
    REUSE_PORT("", "Let another process listen on the same ports, for a restart that refuses nobody."),
    TRANSPORT("NAME", "io-uring, epoll or nio. One that the system lacks gives way to the next (io-uring)."),
    TLS_CERT("FILE", "A PEM certificate chain, which turns TLS on. Repeat it for other names."),
    TLS_KEY("FILE", "The PEM key of each certificate (the certificate's own file)."),
    TLS_LISTEN("HOST:PORT", "Where to take TLS, leaving listen plain."),
    TRUSTED_PROXIES("CIDR", "A peer whose Forwarded and X-Forwarded fields are believed. It may be repeated."),
    MAX_CONNECTIONS("N", "Client connections; more get 503 (16384)."),
    MAX_STREAMS("N", "Requests at once on one HTTP/2 connection (100)."),
    MAX_HEAD_SIZE("SIZE", "The largest request line, and the largest header section (64KiB)."),
    HEAD_TIMEOUT("D", "Longest time to send a head, or a TLS handshake (10s)."),
    IDLE_TIMEOUT("D", "How long a client's connection may stay idle (75s)."),
    STREAM_TIMEOUT("D", "How long a response or a tunnel may move no byte (10m)."),
    MAX_REPLAY_SIZE("SIZE", "The largest body that can be replicated (64KiB)."),
    REPLAY_MEMORY("SIZE", "Memory for all request bodies together; past it, 503 (64MiB)."),
    ACCESS_LOG("FILE", "Write a line of JSON for each request to this file."),
    EXPLAIN_HEADERS("", "Add the request's id, Server-Timing and Proxy-Status to each response."),
    MAX_FILE_SIZE("SIZE", "The size at which the trace and the access log are rotated (1GiB)."),
    DRAIN_TIMEOUT("D", "The longest that a shutdown takes, while requests in flight finish (25s)."),

    // From here on, each pool can have its own value.
    BACKENDS("URL", "A backend, as http://HOST:PORT, https://HOST:PORT or unix:PATH. Repeat it for each."),
    SLOTS("N|auto", "The most copies that a backend is given at once; auto learns it (auto)."),
    BACKEND_MAX_REQUESTS("N|none", "The most that is open at a backend, with streams, tunnels and long polls (none)."),
    TIMEOUT("D|auto", "Longest time to the response head; auto is 30s, or a gRPC call's own deadline (auto)."),
    MAX_QUEUE("N", "Requests that may wait for a slot; more get 503 (4096)."),
    QUEUE_TIMEOUT("D", "Longest wait for a slot; then 503 (no limit but timeout)."),
    OVERLOAD_WAIT("D", "Under overload, refuse at once whoever would wait longer (2s)."),
    EARLY_HINTS("", "Pass 103 responses on to clients."),
    ONE_TIME_QUERY("NAME", "Never copy a request with this query key. It may be repeated; none drops the usual ones."),
    ONE_TIME_PATH("NAME", "The same, for a segment of the path that a token follows."),
    ONE_TIME_COOKIE("NAME", "The same, for a cookie."),
    ONE_TIME_HEADER("NAME", "The same, for a header."),
    STICKY_COOKIE("NAME", "Keep each client to one backend, by setting this cookie (none)."),
    STICKY_SAME_SITE("RULE", "The sticky cookie's SameSite: lax, strict, or none for an embedded site (unset)."),
    VIA("", "Add a Via field to requests."),
    BACKEND_HOST("NAME|auto", "The Host field to send; auto is each backend's own name (the client's)."),
    BACKEND_PROTOCOL("NAME", "http1 or h2 (http1)."),
    BACKEND_CA("FILE", "PEM certificates to trust for https backends (the JDK's)."),
    BACKEND_SERVER_NAME("NAME", "The name that https backends must prove (their host)."),
    BACKEND_INSECURE("", "Do not check https backends' certificates."),
    BACKEND_MAX_RESETS("N", "HTTP/2 streams that may be reset on a connection in 30 s (100)."),
    BACKEND_IDLE_TIMEOUT("D", "How long an idle connection to a backend is kept (30s)."),
    CONNECT_TIMEOUT("D", "Longest time to connect to a backend, TLS included (3s)."),
    RESOLVE_EVERY("D", "Time between lookups of the backends' names (5s)."),
    HEALTH_PATH("PATH", "Check each backend with a GET of this path."),
    HEALTH_HOST("NAME", "The Host of those checks (backend-host, or else the backend's)."),
    HEALTH_INTERVAL("D", "Time between checks (2s)."),
    STALL_TIMEOUT("D", "Silence after which a backend counts as frozen (3s, or a quarter of timeout if less)."),
    POLICY("NAME", "none, no-cancel, cancel-on-complete, hedge, partial-fork or auto (auto)."),
    REPLICAS("N|auto", "Copies of each safe request (auto)."),
    MAX_REPLICAS("N", "The most copies that auto tries (3)."),
    SPARES("RULE", "For a copy with no free slot: always, until-answered, idle-only or auto (the policy's default)."),
    DELAY("D|auto", "How long a hedge waits before its other copies (auto)."),
    FORK("N|auto", "Backends at which partial-fork queues a request (auto)."),
    MAX_FORK("N", "The widest fork that auto tries (twice max-replicas)."),
    PLACEMENT("RULE", "fastest, least-loaded, random, round-robin or hash (fastest for policy auto in serve)."),
    HASH_KEY("PART", "For placement hash: url, path, host, client, header:NAME, cookie:NAME or query:NAME (url)."),
    QUEUE_ORDER("RULE", "shortest lets quick kinds pass dear ones; or arrival (shortest for policy auto in serve)."),
    SAME_BACKEND("RULE", "Let a copy go to its first copy's backend: true, false, or auto for a pool of one (auto)."),
    GROUPS("", "Keep a request's copies within a fixed group of backends."),
    BACKENDS_CANCEL("", "The backends stop work when a connection closes, so auto may cancel copies."),
    OBJECTIVE("pNN|mean", "What to make small (p99)."),
    BUDGET("SHARE", "The most extra backend time, such as 20%%, or unlimited (25%% for policy auto in serve)."),
    SOLVER("NAME", "exact, simulation, or auto: exact where that is quick (auto)."),
    DISCIPLINE("NAME", "How a backend serves its copies: fcfs, or processor-sharing if they share its speed (fcfs)."),
    SLO("TARGETS", "What to size for, such as p99=200ms,mean=50ms,sd=20ms. It may be repeated."),
    REFIT_EVERY("D", "Time between refits of the model (5s)."),
    DRY_RUN("", "Copy only a few slow requests, and only show what would be chosen."),
    TRACE("FILE", "Write the timing of every copy to this CSV file.");

    /** The keys that describe a plan. Scenarios and configurations share them. */
    public static final List<Key> PLAN = List.of(
            POLICY,
            REPLICAS,
            MAX_REPLICAS,
            SPARES,
            DELAY,
            FORK,
            MAX_FORK,
            PLACEMENT,
            QUEUE_ORDER,
            GROUPS,
            BACKENDS_CANCEL,
            OBJECTIVE,
            BUDGET,
            SOLVER,
            DISCIPLINE);

    private final String valueLabel;
    private final String help;

    Key(String valueLabel, String help) {
        this.valueLabel = valueLabel;
        this.help = help;
    }

    /** Returns the key's name in a file, such as {@code max-queue}. */
    public String word() {
        return EnumNames.of(this);
    }

    public String flag() {
        return this == BACKENDS ? "--backend" : "--" + word();
    }

    /** Returns the placeholder that the help shows for the value, or an empty string if the flag takes no value. */
    public String valueLabel() {
        return valueLabel;
    }

    /** Returns the keys that each pool can set for itself. */
    public static List<Key> ofPools() {
        return List.copyOf(EnumSet.range(BACKENDS, TRACE));
    }

    /** Returns the key's value in the mapping, if it is there. */
    public Optional<Setting> in(Setting mapping) {
        return mapping.find(word());
    }

    public boolean isOn(Setting mapping) {
        return in(mapping).filter(Setting::bool).isPresent();
    }

    public int integer(Setting mapping, int most, int defaultValue) {
        return in(mapping).map(given -> given.integer(1, most)).orElse(defaultValue);
    }

    public Duration duration(Setting mapping, Duration defaultValue) {
        return in(mapping).map(Setting::duration).orElse(defaultValue);
    }

    public long bytes(Setting mapping, long least, long most, long defaultValue) {
        return in(mapping).map(given -> given.bytes(least, most)).orElse(defaultValue);
    }

    /**
     * Returns the key's values in the mapping, or none if it is absent. A single value need not be written as a list.
     */
    public List<Setting> all(Setting mapping) {
        return in(mapping).map(given -> given.itemsOrItself("a list")).orElse(List.of());
    }

    /** Returns whether the flag may be given several times, in which case the key holds a list. */
    public boolean repeats() {
        return Set.of(BACKENDS, SLO, TLS_CERT, TLS_KEY, TRUSTED_PROXIES).contains(this)
                || EnumSet.range(ONE_TIME_QUERY, ONE_TIME_HEADER).contains(this);
    }

    public String help() {
        return help;
    }
}
