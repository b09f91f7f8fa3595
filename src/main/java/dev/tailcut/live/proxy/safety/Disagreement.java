package dev.tailcut.live.proxy.safety;

import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.http.Rank;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How the answers to one request differed.
 *
 * @param suspects each backend whose fault alone would explain it
 */
record Disagreement(String difference, List<Suspect> suspects, Strength strength) {
    enum Strength {
        /** It is only that all copies but one gave 500, as they also do by chance. */
        WEAK,
        PLAIN,
        /** A later copy's body was short of the first's, as when it finds a file that the first is still writing. */
        CUT_SHORT
    }

    /** How a suspect's answer ranked against the others. A faulty backend is on the same side each time. */
    enum Side {
        WORSE,
        LEVEL,
        BETTER
    }

    /** @param first whether it had the request's first copy */
    record Suspect(Backend backend, Side side, boolean first) {}

    /** Compares a request's answers, which are in the order of its copies. Returns null if they agree. */
    static @Nullable Disagreement among(List<Answer> all) {
        List<Answer> answers = withoutFailures(all);
        boolean weak = answers.size() == 1 && couldBeSecondUses(all, answers.get(0));
        List<Answer> compared = weak ? all : answers;
        String difference = firstDifference(compared, -1);
        if (difference == null) {
            return null;
        }
        if (compared.stream().anyMatch(later -> later.isShortOf(compared.get(0)))) {
            return new Disagreement(difference, List.of(), Strength.CUT_SHORT);
        }
        if (compared.stream().map(Answer::backend).distinct().count() == 1) {
            // Copies that all went to one address cannot show that it differs from the others.
            return new Disagreement(difference, List.of(), weak ? Strength.WEAK : Strength.PLAIN);
        }
        var suspects = new ArrayList<Suspect>(2);
        for (int i = 0; i < compared.size(); i++) {
            if (firstDifference(compared, i) == null) {
                Rank own = compared.get(i).rank();
                Rank others = compared.get(i == 0 ? 1 : 0).rank();
                Side side = own == others ? Side.LEVEL : own.isBetterThan(others) ? Side.BETTER : Side.WORSE;
                suspects.add(new Suspect(compared.get(i).backend(), side, i == 0));
            }
        }
        return new Disagreement(difference, suspects, weak ? Strength.WEAK : Strength.PLAIN);
    }

    /** Most failures are a backend's passing state, and say nothing of the request. */
    static List<Answer> withoutFailures(List<Answer> answers) {
        var kept = new ArrayList<>(answers);
        kept.removeIf(answer -> answer.rank() == Rank.FAILURE);
        return kept;
    }

    /** Whether every other copy gave 500, and did not do so before the good one began, as it does before a retry. */
    private static boolean couldBeSecondUses(List<Answer> all, Answer good) {
        return all.stream()
                .allMatch(one -> one.equals(good) || (one.status() == 500 && one.endNanos() > good.startNanos()));
    }

    /** Compares all of the answers but the one at the index {@code skipped}. */
    private static @Nullable String firstDifference(List<Answer> answers, int skipped) {
        int first = skipped == 0 ? 1 : 0;
        for (int i = first + 1; i < answers.size(); i++) {
            String difference = i == skipped ? null : answers.get(first).differenceFrom(answers.get(i));
            if (difference != null) {
                return difference;
            }
        }
        return null;
    }
}
