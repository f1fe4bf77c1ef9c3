export interface Diagnosis {
  readonly check: string;
  readonly result: "ok" | "warning" | "failed";
  readonly message: string;
}

export const ok = (check: string, message: string): Diagnosis => ({ check, result: "ok", message });
export const warning = (check: string, message: string): Diagnosis => ({ check, result: "warning", message });
export const failed = (check: string, message: string): Diagnosis => ({ check, result: "failed", message });
