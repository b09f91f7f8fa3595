package dev.tailcut.files.keys;

import dev.tailcut.files.yaml.Quantities;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.search.Slo;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;

/** Reads {@code slo}: targets such as {@code p99=200ms}, written as a list, separated by commas, or as a mapping. */
public final class SloKeys {
    private static final String EXPECTED = "targets such as p99=200ms, mean=50ms, sd=20ms or reliability=99%";
    private static final List<String> DEVIATION_NAMES = List.of("sd", "std", "stddev");

    private SloKeys() {}

    public static Slo read(Setting root, boolean bareSeconds) {
        Setting given = root.find(Key.SLO.word()).orElse(null);
        if (given == null) {
            return Slo.NONE;
        }
        var limits = new LinkedHashMap<Objective, Double>();
        Double deviation = null;
        double reliability = 0;
        for (var target : targets(given).entrySet()) {
            String name = target.getKey().toLowerCase(Locale.ROOT);
            Setting value = target.getValue();
            if (name.equals("reliability")) {
                reliability = value.text(EXPECTED).endsWith("%") ? value.share() : value.positive();
                if (!PlanKeys.isParallelJob(root) || reliability <= 0 || reliability > 1) {
                    throw value.error("reliability is a target for a parallel-job service, above 0 and up to 100%");
                }
            } else if (DEVIATION_NAMES.contains(name)) {
                deviation = limit(value, bareSeconds);
            } else if (name.matches("mean|p[\\d.]+")) {
                limits.merge(
                        PlanKeys.parseObjective(Setting.of(value.where(), name)), limit(value, bareSeconds), Math::min);
            } else {
                throw Setting.of(value.where(), name).expected(EXPECTED);
            }
        }
        return new Slo(limits, deviation, reliability);
    }

    /** In a scenario a bare number is seconds, as all its times are. On a command line it is easily meant as ms. */
    public static void warnOfBareNumbers(Setting given, Consumer<String> warnings) {
        targets(given).forEach((name, value) -> {
            String text = value.text(EXPECTED);
            if (!name.equalsIgnoreCase("reliability") && Quantities.number(text) > 0) {
                warnings.accept("%s %s=%s has no unit, and so means %3$s seconds; write %3$sms or %3$ss"
                        .formatted(value.where(), name, text));
            }
        });
    }

    private static double limit(Setting value, boolean bareSeconds) {
        if (value.seconds(bareSeconds) == 0) {
            throw value.expected("a time above 0");
        }
        return value.seconds(bareSeconds);
    }

    private static Map<String, Setting> targets(Setting given) {
        if (given.isMapping()) {
            return given.entries();
        }
        var targets = new LinkedHashMap<String, Setting>();
        for (Setting item : given.itemsOrItself(EXPECTED)) {
            for (String target : item.text(EXPECTED).split(",", -1)) {
                String[] sides = target.split("<=|>=|=", -1);
                if (sides.length != 2) {
                    throw item.expected(EXPECTED);
                }
                if (targets.put(sides[0].strip(), Setting.of(item.where(), sides[1].strip())) != null) {
                    throw item.error("a target is given twice; keep one");
                }
            }
        }
        return targets;
    }
}
