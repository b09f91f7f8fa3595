package dev.tailcut.core.dispatch;

import dev.tailcut.core.dispatch.pace.UsualTime;
import java.util.EnumMap;
import java.util.Map;

/** What the scheduler keeps for one kind of request. */
final class KindState {
    final UsualTime usual = new UsualTime();
    final Hedge hedge = new Hedge(usual);
    final Budget budget = new Budget(usual);
    final Map<NotCopied, long[]> notCopied = new EnumMap<>(NotCopied.class);

    /** The kind's part of the plan in force, which places its first copies. */
    Plan plan;

    /** What its requests follow once they have started: its plan, or the adaptive hedge in place of one copy. */
    Plan copying;

    boolean rescueOnly;

    /** The mean time of a copy that runs to its end, or 0 if that has not been given. */
    double expectedSeconds;

    KindState(int number, Plan ofPool, Hedging hedging) {
        follow(number, ofPool, hedging);
    }

    void follow(int number, Plan ofPool, Hedging hedging) {
        plan = ofPool.forKind(number);
        boolean hedged = plan.replicas() == 1 && hedging.isOn();
        copying = hedged ? plan.adaptive() : plan;
        rescueOnly = hedged && hedging == Hedging.RESCUE && ofPool.covers(number);
    }

    double delaySeconds() {
        return copying.isAdaptive() ? hedge.delaySeconds(rescueOnly) : copying.delaySeconds();
    }

    KindRecord toRecord() {
        boolean known = usual.isKnown();
        return new KindRecord(
                known ? usual.median() : 0,
                known ? hedge.delaySeconds(rescueOnly) : 0,
                known && copying.isAdaptive() ? hedge.share() : 0,
                hedge.isLosing(),
                CopyRules.counted(notCopied));
    }
}
