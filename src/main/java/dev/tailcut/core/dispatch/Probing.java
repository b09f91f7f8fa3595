package dev.tailcut.core.dispatch;

/**
 * How requests are run as probes, which measure what the plan in force would hide: how a request's copies go together,
 * and how long a copy takes when it is not cancelled.
 *
 * @param plan what a probe follows instead of the plan in force; its copies run to the end
 * @param share the share of requests that become probes, while slots are plentiful and the budget lasts
 * @param budget the most backend time that probes' extra copies may take, as a share of the time of first copies. They
 *     count against the plan's budget too
 */
public record Probing(Plan plan, double share, double budget) {
    public static final Probing NONE = new Probing(Plan.of(Policy.NONE, 1), 0, 0);
}
