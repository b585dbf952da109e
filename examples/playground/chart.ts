import uPlot from 'uplot';

const AXIS = { stroke: '#929bb0', grid: { stroke: '#232938', width: 1 }, ticks: { show: false } };

const MINUTES = { label: 'Minute', format: (time: number) => `${time} min` };

/** A line chart that fills its element. `x` says what runs along the bottom. */
export function createChart(
  element: Element,
  title: string,
  series: uPlot.Series[],
  x = MINUTES,
  bands: uPlot.Band[] = [],
) {
  function size() {
    // uPlot adds the title and the legend to the height that it is given. They take more lines on a narrow screen.
    let height = element.clientHeight;
    for (const text of element.querySelectorAll('.u-title, .u-legend')) height -= text.clientHeight;
    return { width: element.clientWidth, height };
  }
  const plot = new uPlot(
    {
      ...size(),
      title,
      series: [{ label: x.label }, ...series],
      bands,
      axes: [
        { ...AXIS, values: (_plot, ticks) => ticks.map(x.format), space: 80, size: 30 },
        { ...AXIS, size: 56 },
      ],
      scales: { x: { time: false }, y: { range: (_plot, _min, max) => [0, 1.1 * max || 1] } },
    },
    undefined,
    element as HTMLElement,
  );
  const observer = new ResizeObserver(() => plot.setSize(size()));
  for (const part of [element, element.querySelector('.u-legend')!]) observer.observe(part);

  return {
    /** Each row is a value of `x`, and then a value for each series. */
    draw(rows: (number | null)[][]): void {
      plot.setData(plot.series.map((_, column) => rows.map((row) => row[column])) as uPlot.AlignedData);
    },
    destroy(): void {
      observer.disconnect();
      plot.destroy();
    },
  };
}
