package dev.tailcut.core.dispatch;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Collections;
import java.util.Comparator;
import java.util.Map;
import java.util.TreeMap;

/**
 * Everything the scheduler needs to know about how to replicate.
 *
 * <p>Settings that a policy has no use for are normalised, so two plans that behave alike are equal.
 *
 * @param replicas the most copies of a request that run
 * @param delaySeconds for a hedge, how long after the first copy starts the others are due. It is NaN for the {@link
 *     #adaptive} hedge, which sets its own
 * @param fork for a partial fork, the number of backends at which a request is queued
 * @param groups whether a request's copies stay within one fixed group of backends
 * @param backendsCancel whether a backend stops working on a copy whose connection is closed
 * @param budget the most backend time that extra copies may take, as a share of the time that first copies take
 * @param byKind if it is not empty, the plans of the kinds of request that have one, by their numbers. Any other kind
 *     gets one copy, and the other fields are those of the plan with the most copies
 */
public record Plan(
        Policy policy,
        int replicas,
        Spares spares,
        double delaySeconds,
        int fork,
        Placement placement,
        QueueOrder queueOrder,
        boolean groups,
        boolean backendsCancel,
        double budget,
        Map<Integer, Plan> byKind) {
    public static final double NO_BUDGET = Double.POSITIVE_INFINITY;

    public Plan {
        if (replicas < 1 || delaySeconds < 0) {
            throw new IllegalArgumentException("replicas " + replicas + ", delay " + delaySeconds);
        }
        replicas = policy == Policy.NONE ? 1 : replicas;
        delaySeconds = policy == Policy.HEDGE && replicas > 1 ? delaySeconds : 0;
        fork = policy == Policy.PARTIAL_FORK ? Math.max(fork, replicas) : replicas;
        // A spare that outlives the answer would be aborted as it started.
        if (policy == Policy.PARTIAL_FORK || (spares == Spares.ALWAYS && abortsLosers(policy, backendsCancel))) {
            spares = Spares.UNTIL_ANSWERED;
        }
    }

    /** The policy with its defaults. */
    public static Plan of(Policy policy, int replicas) {
        return new Plan(
                policy,
                replicas,
                policy.defaultSpares(),
                0,
                1,
                policy.defaultPlacement(),
                QueueOrder.ARRIVAL,
                false,
                false,
                NO_BUDGET,
                Map.of());
    }

    /** A plan for each of some kinds, by their numbers. They must agree in their placement, order and budget. */
    public static Plan ofKinds(Map<Integer, Plan> plans) {
        var ordered = new TreeMap<>(plans);
        Plan most = Collections.max(
                ordered.values(), Comparator.comparingInt(Plan::replicas).thenComparing(plan -> !plan.isAdaptive()));
        return new Plan(
                most.policy,
                most.replicas,
                most.spares,
                most.isAdaptive() ? 0 : most.delaySeconds,
                most.fork,
                most.placement,
                most.queueOrder,
                most.groups,
                most.backendsCancel,
                most.budget,
                Collections.unmodifiableMap(ordered));
    }

    /** The plan that the requests of one kind follow. */
    public Plan forKind(int kind) {
        Plan own = byKind.isEmpty() ? this : byKind.get(kind);
        return own != null ? own : unreplicated(1);
    }

    /** Whether the plan was made for the kind, and does not merely leave it one copy. */
    public boolean covers(int kind) {
        return byKind.isEmpty() || byKind.containsKey(kind);
    }

    /** The adaptive {@link Hedge}, with this plan's placement and budget. */
    public Plan adaptive() {
        return new Plan(
                Policy.HEDGE,
                2,
                Spares.IDLE_ONLY,
                Double.NaN,
                2,
                placement,
                queueOrder,
                false,
                backendsCancel,
                budget,
                Map.of());
    }

    public boolean isAdaptive() {
        return Double.isNaN(delaySeconds);
    }

    public Plan withSpares(Spares rule) {
        return new Plan(
                policy,
                replicas,
                rule,
                delaySeconds,
                fork,
                placement,
                queueOrder,
                groups,
                backendsCancel,
                budget,
                Map.of());
    }

    public Plan withDelay(double seconds) {
        return new Plan(
                policy,
                replicas,
                spares,
                seconds,
                fork,
                placement,
                queueOrder,
                groups,
                backendsCancel,
                budget,
                Map.of());
    }

    public Plan withFork(int queues) {
        return new Plan(
                policy,
                replicas,
                spares,
                delaySeconds,
                queues,
                placement,
                queueOrder,
                groups,
                backendsCancel,
                budget,
                Map.of());
    }

    public Plan withPlacement(Placement rule, boolean inGroups) {
        return new Plan(
                policy,
                replicas,
                spares,
                delaySeconds,
                fork,
                rule,
                queueOrder,
                inGroups,
                backendsCancel,
                budget,
                Map.of());
    }

    public Plan withQueueOrder(QueueOrder order) {
        return new Plan(
                policy,
                replicas,
                spares,
                delaySeconds,
                fork,
                placement,
                order,
                groups,
                backendsCancel,
                budget,
                Map.of());
    }

    public Plan withBackendsCancel(boolean cancel) {
        return new Plan(
                policy, replicas, spares, delaySeconds, fork, placement, queueOrder, groups, cancel, budget, Map.of());
    }

    public Plan withBudget(double share) {
        return new Plan(
                policy,
                replicas,
                spares,
                delaySeconds,
                fork,
                placement,
                queueOrder,
                groups,
                backendsCancel,
                share,
                Map.of());
    }

    /** This plan's placement and choice of queues, with only the copies that a request needs. */
    public Plan unreplicated(int needed) {
        Policy plain = needed == 1 && policy != Policy.PARTIAL_FORK ? Policy.NONE : policy;
        int queues = fork > replicas ? fork : needed;
        return new Plan(
                plain,
                needed,
                plain.defaultSpares(),
                0,
                queues,
                placement,
                queueOrder,
                groups,
                backendsCancel,
                budget,
                Map.of());
    }

    /** Whether extra copies can take slots from first copies, and so overload the tier. */
    public boolean canOverload() {
        return (replicas > 1 && spares != Spares.IDLE_ONLY)
                || byKind.values().stream().anyMatch(Plan::canOverload);
    }

    /** Whether the other copies are aborted when one wins. */
    public boolean abortsLosers() {
        return abortsLosers(policy, backendsCancel) && !isAdaptive();
    }

    private static boolean abortsLosers(Policy policy, boolean backendsCancel) {
        return switch (policy) {
            case NONE, NO_CANCEL -> false;
            case CANCEL_ON_COMPLETE, PARTIAL_FORK -> true;
            case HEDGE -> backendsCancel;
        };
    }

    /** A few words for logs and tables, such as {@code hedge r=2 after 12ms idle-only}. */
    public String label() {
        if (!byKind.isEmpty()) {
            long copied =
                    byKind.values().stream().filter(own -> own.replicas > 1).count();
            return "copies for " + copied + " of " + byKind.size() + " kinds" + (canOverload() ? "" : " idle-only");
        }
        if (isAdaptive()) {
            return "adaptive hedge";
        }
        var label = new StringBuilder(EnumNames.of(policy));
        if (policy != Policy.NONE) {
            label.append(" r=").append(replicas);
        }
        if (policy == Policy.PARTIAL_FORK) {
            label.append(" fork=").append(fork);
        }
        if (policy == Policy.HEDGE && replicas > 1) {
            var millis = new BigDecimal(Math.rint(delaySeconds * 1e9) / 1e6, new MathContext(3));
            label.append(" after ")
                    .append(millis.stripTrailingZeros().toPlainString())
                    .append("ms");
        }
        if (replicas > 1 && spares != policy.defaultSpares()) {
            label.append(' ').append(EnumNames.of(spares));
        }
        return label.toString();
    }
}
