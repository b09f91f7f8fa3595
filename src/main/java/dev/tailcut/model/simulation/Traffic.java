package dev.tailcut.model.simulation;

import dev.tailcut.model.stochastic.KeyedRandom;
import dev.tailcut.model.stochastic.Mix;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.WeightedChoice;
import java.util.ArrayList;
import java.util.List;

/** Draws the sort of each request of a workload: its kind, whether it may be copied, and where its times come from. */
final class Traffic {
    /** {@code part} is the kind's index in a {@link Mix}, and {@code kind} its number; both are 0 without one. */
    record Sort(int part, int kind, boolean replicable, Service.Sampler sampler) {}

    private final List<Sort> sorts = new ArrayList<>();
    private final WeightedChoice choice;
    private final KeyedRandom random;

    Traffic(Workload workload, KeyedRandom random) {
        this.random = random;
        var shares = new ArrayList<Double>();
        Workload.Singles singles = workload.singles();
        if (workload.service() instanceof Mix mix) {
            for (int index = 0; index < mix.parts().size(); index++) {
                Mix.Part part = mix.parts().get(index);
                Service.Sampler sampler = part.service().sampler(random);
                sorts.add(new Sort(index, part.number(), false, sampler));
                shares.add(part.share() * (1 - part.replicableShare()));
                sorts.add(new Sort(index, part.number(), true, sampler));
                shares.add(part.share() * part.replicableShare());
            }
        } else {
            if (singles != null) {
                sorts.add(new Sort(0, 0, false, singles.service().sampler(random)));
                shares.add(singles.share());
            }
            sorts.add(new Sort(0, 0, true, workload.service().sampler(random)));
            shares.add(singles == null ? 1 : 1 - singles.share());
        }
        choice = new WeightedChoice(shares);
    }

    Sort draw() {
        return sorts.get(choice.draw(random));
    }
}
