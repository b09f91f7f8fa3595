package dev.tailcut.offline.plot;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.DoubleFunction;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Collectors;
import org.apache.commons.text.StringEscapeUtils;

/** A line chart. Points that an axis cannot show, such as the infinite tail of an unstable plan, are left out. */
public record Plot(String title, Axis xAxis, Axis yAxis, List<Series> series) {
    private static final List<String> COLOURS = List.of(
            "#1f2937", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b3294", "#8c510a",
            "#a3a500", "#e7298a", "#01665e", "#999999");
    private static final int LEFT = 84;
    private static final int TOP = 48;
    private static final int WIDTH = 620;
    private static final int HEIGHT = 400;
    private static final int LEGEND_WIDTH = 400;
    private static final int LEGEND_LINE = 20;

    public record Point(double x, double y) {}

    /**
     * A line on the chart. Series of the same name share a colour, and a series with a variant, such as "data", is
     * dotted.
     */
    public record Series(String name, String variant, List<Point> points) {}

    /** Returns the series of the share of requests that are slower than each time, down to one in a thousand. */
    public static Series tail(String name, String variant, DoubleUnaryOperator percentile) {
        var points = new ArrayList<Point>();
        for (int step = 0; step <= 90; step++) {
            double slower = Math.min(0.98, Math.pow(10, -step / 30.0));
            points.add(new Point(percentile.applyAsDouble(100 * (1 - slower)), slower));
        }
        return new Series(name, variant, points);
    }

    public static Plot ofTails(String title, String time, DoubleFunction<String> timeFormat, List<Series> tails) {
        DoubleFunction<String> percent =
                share -> new BigDecimal(100 * share, new MathContext(2))
                                .stripTrailingZeros()
                                .toPlainString() + "%";
        return new Plot(
                title, Axis.logarithmic(time, timeFormat), Axis.logarithmic("share that is slower", percent), tails);
    }

    public String toSvg() {
        List<Point> all = series.stream().flatMap(one -> visible(one).stream()).toList();
        List<Double> xs = xAxis.ticks(all.stream().mapToDouble(Point::x).summaryStatistics());
        List<Double> ys = yAxis.ticks(all.stream().mapToDouble(Point::y).summaryStatistics());
        int width = LEFT + WIDTH + LEGEND_WIDTH;
        int height = TOP + Math.max(HEIGHT + 60, LEGEND_LINE * (series.size() + 1));
        var svg = new StringBuilder();
        add(
                svg,
                "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %1$d %2$d'",
                width,
                height);
        add(svg, "     font-family='sans-serif' font-size='13' fill='#1f2937'>");
        add(svg, "<title>%s</title><rect width='100%%' height='100%%' fill='white'/>", escape(title));
        add(svg, "<text x='%d' y='28' font-size='16' font-weight='bold'>%s</text>", LEFT, escape(title));
        drawAxes(svg, xs, ys);
        List<String> names = series.stream().map(Series::name).distinct().toList();
        for (int i = 0; i < series.size(); i++) {
            Series one = series.get(i);
            String stroke = "fill='none' stroke-linecap='round' stroke='"
                    + COLOURS.get(names.indexOf(one.name()) % COLOURS.size())
                    + (one.variant().isEmpty()
                            ? "' stroke-width='1.8'"
                            : "' stroke-width='3' stroke-dasharray='0.1 6'");
            String points = visible(one).stream()
                    .map(point -> String.format(Locale.ROOT, "%.1f,%.1f", x(point.x(), xs), y(point.y(), ys)))
                    .collect(Collectors.joining(" "));
            int line = TOP + 8 + LEGEND_LINE * i;
            add(svg, "<polyline %s points='%s'/>", stroke, points);
            add(svg, "<path %s d='M%d %dh26'/>", stroke, LEFT + WIDTH + 24, line);
            String label = one.name() + (one.variant().isEmpty() ? "" : ", " + one.variant());
            add(svg, "<text x='%d' y='%d'>%s</text>", LEFT + WIDTH + 58, line + 4, escape(label));
        }
        return svg.append("</svg>\n").toString();
    }

    private void drawAxes(StringBuilder svg, List<Double> xs, List<Double> ys) {
        for (double tick : xs) {
            add(svg, "<path stroke='#e5e7eb' d='M%.1f %dv%d'/>", x(tick, xs), TOP, HEIGHT);
            add(
                    svg,
                    "<text x='%.1f' y='%d' text-anchor='middle'>%s</text>",
                    x(tick, xs),
                    TOP + HEIGHT + 20,
                    escape(xAxis.format().apply(tick)));
        }
        for (double tick : ys) {
            add(svg, "<path stroke='#e5e7eb' d='M%d %.1fh%d'/>", LEFT, y(tick, ys), WIDTH);
            add(
                    svg,
                    "<text x='%d' y='%.1f' text-anchor='end'>%s</text>",
                    LEFT - 8,
                    y(tick, ys) + 4,
                    escape(yAxis.format().apply(tick)));
        }
        add(
                svg,
                "<text x='%d' y='%d' text-anchor='middle'>%s</text>",
                LEFT + WIDTH / 2,
                TOP + HEIGHT + 44,
                escape(xAxis.title()));
        add(
                svg,
                "<text transform='translate(18 %d) rotate(-90)' text-anchor='middle'>%s</text>",
                TOP + HEIGHT / 2,
                escape(yAxis.title()));
    }

    private List<Point> visible(Series one) {
        return one.points().stream()
                .filter(point -> xAxis.canShow(point.x()) && yAxis.canShow(point.y()))
                .toList();
    }

    private double x(double value, List<Double> ticks) {
        return LEFT + WIDTH * xAxis.position(value, ticks);
    }

    private double y(double value, List<Double> ticks) {
        return TOP + HEIGHT * (1 - yAxis.position(value, ticks));
    }

    private static String escape(String text) {
        return StringEscapeUtils.escapeXml10(text);
    }

    @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a dependency for this one use.
    private static void add(StringBuilder svg, String format, Object... values) {
        svg.append(String.format(Locale.ROOT, format, values)).append('\n');
    }
}
