package dev.tailcut.config;

import dev.tailcut.dispatch.Names;
import java.util.List;

/** Each setting that can be both a flag and a key in a file. The help, the parser and the checks all read this list. */
public enum Key {
    LISTEN("HOST:PORT", "Where to take requests (127.0.0.1:8080)."),
    ADMIN("HOST:PORT", "The read-only admin port (127.0.0.1:9901)."),
    BACKENDS("URL", "A backend, as http://HOST:PORT. Repeat it for each."),
    SLOTS("N", "Copies that a backend may work on at once (16)."),
    TIMEOUT("D", "Longest time from arrival to the response head (30s)."),
    MAX_QUEUE("N", "Requests that may wait for a slot; more get 503 (4096)."),
    DRAIN_TIMEOUT("D", "How long a shutdown waits for requests in flight (25s)."),
    EARLY_HINTS("", "Pass 103 responses on to clients."),
    POLICY("NAME", "none, no-cancel, cancel-on-complete, hedge, partial-fork or auto (auto)."),
    REPLICAS("N|auto", "Copies of each safe request (auto)."),
    MAX_REPLICAS("N", "The most copies that auto tries (3)."),
    SPARES("RULE", "For a copy with no free slot: always, until-answered, idle-only or auto (the policy's default)."),
    DELAY("D|auto", "How long a hedge waits before its other copies (auto)."),
    FORK("N|auto", "Backends at which partial-fork queues a request (auto)."),
    MAX_FORK("N", "The widest fork that auto tries (twice max-replicas)."),
    PLACEMENT("RULE", "least-loaded, random or round-robin (least-loaded; random for partial-fork)."),
    GROUPS("", "Keep a request's copies within a fixed group of backends."),
    BACKENDS_CANCEL("", "The backends stop work when a connection closes, so auto may cancel copies."),
    OBJECTIVE("pNN|mean", "What to make small (p99)."),
    BUDGET("SHARE", "The most extra backend time, such as 20%% (no limit)."),
    SOLVER("NAME", "exact, simulation, or auto: exact where that is quick (auto)."),
    DISCIPLINE("NAME", "How a backend serves its copies: fcfs, or processor-sharing if they share its speed (fcfs)."),
    SLO("TARGETS", "What to size for, such as p99=200ms,mean=50ms,sd=20ms. It may be repeated."),
    REFIT_EVERY("D", "Time between refits of the model (5s)."),
    DRY_RUN("", "Send one copy, with probes, and only show what would be chosen."),
    TRACE("FILE", "Write the timing of every copy to this CSV file.");

    /** Those that describe a plan, in a scenario as in a configuration. */
    public static final List<Key> PLAN = List.of(
            POLICY,
            REPLICAS,
            MAX_REPLICAS,
            SPARES,
            DELAY,
            FORK,
            MAX_FORK,
            PLACEMENT,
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

    /** Its name in a file. */
    public String word() {
        return Names.of(this);
    }

    public String flag() {
        return this == BACKENDS ? "--backend" : "--" + word();
    }

    /** Empty for a switch. */
    public String valueLabel() {
        return valueLabel;
    }

    /** Whether its flag may be given several times, and its key holds a list. */
    public boolean repeats() {
        return this == BACKENDS || this == SLO;
    }

    public String help() {
        return help;
    }
}
